# /etc/cbgw/cbgw.yaml. Check it with: cbgw config check /etc/cbgw/cbgw.yaml

# Choose a group and code that no real MME has. The gateway does not start
# until these three are set.
#plmn: [001-01]
#mme-group: 2
#mme-code: 1

# For 5G sites too, choose a set that no real AMF has.
#amf-set: 1000

# Name the addresses that peers use: the wildcard advertises all of this machine's.
#sbcap-listen: 192.0.2.20:29168
#s1ap-listen: 198.51.100.20/203.0.113.20:36412
#ngap-listen: 198.51.100.20/203.0.113.20:38412

# Any address in cbc-allow can broadcast a warning. A change to either list needs no restart.
#cbc-allow: [west=192.0.2.8]
#enb-allow: [198.51.100.0/24, 203.0.113.0/24]
