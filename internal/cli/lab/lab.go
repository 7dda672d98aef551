// Package lab runs an emulated network for a person or a script: it reads
// commands, prints events, and writes a capture.
package lab

import (
	"bufio"
	"context"
	"errors"
	"io"
	"log/slog"
	"strings"
	"sync"

	"cbgw/internal/emulator/network"
)

// backlogPerSite is how many events may wait to be printed, for each site. It holds
// what one warning causes, so that printing does not delay the sites' answers.
// Beyond it they wait for the reader, so that no event is lost.
const backlogPerSite = 10

// A Format writes one event. Its error is that of the writer, and ends the run.
type Format func(io.Writer, network.Event) error

// Options say how a network is driven and watched.
type Options struct {
	Commands io.Reader // one a line; the end of them ends nothing
	Out      io.Writer
	Format   Format
}

// Run runs a network until ctx ends, or until its events cannot be written. It sets cfg.OnEvent.
func Run(ctx context.Context, cfg network.Config, opts Options) error {
	events := make(chan network.Event, backlogPerSite*len(cfg.Sites))
	cfg.OnEvent = func(e network.Event) { events <- e }
	n, err := network.New(cfg)
	if err != nil {
		return err
	}

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	commands := make(chan string)
	// A read of standard input cannot be interrupted, so it is left to end with the process.
	go readCommands(ctx, opts.Commands, commands, cfg.Logger)
	go func() {
		defer close(events)
		var running sync.WaitGroup
		defer running.Wait()
		running.Go(func() { n.Run(ctx) })
		for {
			select {
			case command := <-commands:
				n.Do(ctx, command)
			case <-ctx.Done():
				return
			}
		}
	}()

	// One warning causes several events in every cell, so they are flushed only when no more wait.
	out := bufio.NewWriter(opts.Out)
	for e := range events {
		if err = opts.Format(out, e); err == nil && len(events) == 0 {
			err = out.Flush()
		}
		if err != nil {
			stop()
		}
	}
	return out.Flush() // which returns the first error
}

// readCommands passes on each line that is neither blank nor a # comment. A line
// longer than the reader's buffer is no command, and is cut so that it is refused once.
func readCommands(ctx context.Context, in io.Reader, commands chan<- string, log *slog.Logger) {
	const byteOrderMark = "\ufeff"
	allowBackgroundRead()
	lines := bufio.NewReader(in)
	for {
		start, more, err := lines.ReadLine()
		line := strings.TrimSpace(strings.TrimPrefix(string(start), byteOrderMark))
		if more {
			line += "…"
		}
		for more && err == nil {
			_, more, err = lines.ReadLine()
		}
		if line != "" && !strings.HasPrefix(line, "#") {
			select {
			case commands <- line:
			case <-ctx.Done():
				return
			}
		}
		if err != nil {
			if !errors.Is(err, io.EOF) {
				log.WarnContext(ctx, "commands cannot be read; the network runs on", "error", err)
			}
			return
		}
	}
}
