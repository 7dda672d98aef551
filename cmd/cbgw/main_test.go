package main

import (
	"strings"
	"testing"
)

func TestAMistypedFlagDoesNotShowItsValue(t *testing.T) {
	root := newRootCommand()
	root.SetArgs([]string{"serve", "-nats-url=nats://user:hunter2@127.0.0.1"})
	if err := root.Execute(); err == nil || strings.Contains(err.Error(), "hunter2") || !strings.Contains(err.Error(), "nats-url") {
		t.Errorf("got %v", err)
	}
}
