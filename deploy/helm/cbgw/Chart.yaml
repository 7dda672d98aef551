apiVersion: v2
name: cbgw
description: A cell broadcast gateway, run as a pool between a CBC and 4G and 5G sites
type: application
version: 0.1.0
appVersion: devel
kubeVersion: ">=1.27.0-0"
keywords: [cell-broadcast, lte, 5g, public-warning, sctp]
