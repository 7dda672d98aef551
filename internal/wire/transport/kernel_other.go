//go:build !linux || 386

package transport

import "context"

// KernelAvailable reports whether this kernel has SCTP.
func KernelAvailable() bool { return false }

func listenKernel(Address, *Options) (Listener, error) { return nil, ErrNoKernelSCTP }

func dialKernel(context.Context, Address, *Options) (*conn, error) { return nil, ErrNoKernelSCTP }

func listenRaw(Address, *Options) (RawListener, error) { return nil, ErrNoKernelSCTP }

func dialRaw(context.Context, Address, *Options) (RawConn, error) { return nil, ErrNoKernelSCTP }
