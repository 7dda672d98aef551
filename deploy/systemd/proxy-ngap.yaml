# /etc/cbgw/proxy-ngap.yaml. For eNodeBs, copy it to proxy-s1ap.yaml, use port 36412, and change http-listen.
# Check it with: cbgw proxy ngap --config /etc/cbgw/proxy-ngap.yaml --check

# The sites connect here in place of their AMF. Only those in allow may.
#listen: 198.51.100.30:38412
#allow: [198.51.100.0/24]

# The real AMF, and the address that it sees for every site.
#core: 192.0.2.5:38412
#core-source: 192.0.2.30

# Each replica's ngap-listen. Its enb-allow must admit this machine.
#gateway: [198.51.100.20:38412, 198.51.100.21:38412]

#http-listen: 127.0.0.1:8081
