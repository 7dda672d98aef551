apiVersion: v2
name: cbgw
description: A cell broadcast gateway, run as a pool of MMEs between a CBC and LTE eNodeBs
type: application
version: 0.1.0
appVersion: devel
kubeVersion: ">=1.27.0-0"
keywords: [cell-broadcast, lte, public-warning, sctp]
