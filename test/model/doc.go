// Package model plays random faults through whole replicas on a fake clock: the real admission,
// the real log and the real RAN side, over a NATS and a disk that are in memory.
//
// It judges time and order: clocks that step, freezes, shutdowns, crashes, outages, reloads,
// and one request sent to several replicas. Its areas are simple. The rules of areas, of
// replacement and of each radio have their own model, in internal/gateway/ranside.
package model
