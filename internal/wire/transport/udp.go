package transport

import (
	"context"
	"errors"
)

func listenUDP(Address, *Options) (Listener, error) { return nil, errors.ErrUnsupported }

func dialUDP(context.Context, Address, *Options) (*conn, error) { return nil, errors.ErrUnsupported }
