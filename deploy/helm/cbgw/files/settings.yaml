# The settings that `config` may give, each with the form of its value. The chart
# refuses any other when it renders, since the gateway would not start with it.
mme-name: "[A-Za-z0-9 '()+,./:=?-]{1,150}"
standing-cbc: &boolean (?i)true|false|yes|no|on|off|1|0
trace-url: https?://.*\{id\}.*
nats-events-max-bytes: (?i)[1-9][0-9]* ?([KMGT]i?)?B?
history-retention: &duration 0|[0-9]+d|([0-9.]+(ns|us|ms|s|m|h))+
cells: .+
cells-columns: .+=.+
cells-encoding: .+
catch-up-window: *duration
trim-cell-lists: *boolean
copy-to-nr: (?i)none|everywhere
indication-size: &count (?i)0*[1-9][0-9]*|0x[0-9a-f]+
probe-interval: *duration
probe-exempt: "[0-9]{3}-[0-9]{2,3}:.+"
max-enodebs: *count
max-pending-enodebs: *count
max-cbcs: *count
max-request-rate: *count
max-live-warnings: *count
log-level: (?i)(debug|info|warn|error)([+-][0-9]+)?|warning
log-format: (?i)text|json
