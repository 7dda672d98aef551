// Package input reads what a command is given in a file or on standard input.
package input

import (
	"context"
	"fmt"
	"io"
	"os"

	"cbgw/internal/text/textfile"
)

// Standard is the path that names standard input.
const Standard = "-"

// maxSize leaves room for the largest PDU in the loosest notation, in UTF-16.
const maxSize = 16 << 20

// Name returns what to call the path in a message.
func Name(path string) string {
	if path == Standard {
		return "standard input"
	}
	return path
}

// IsRedirected reports whether stdin is a pipe or a file, and not a terminal.
func IsRedirected(stdin io.Reader) bool {
	file, ok := stdin.(*os.File)
	if !ok {
		return true
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice == 0
}

// Text returns the decoded text at the path. Its errors name the path.
func Text(ctx context.Context, stdin io.Reader, path string) (string, error) {
	if path != Standard {
		return textfile.Read(path)
	}
	interruptible := Interruptible(ctx, stdin)
	defer interruptible.Close()
	raw, err := All(interruptible)
	if err != nil {
		return "", fmt.Errorf("standard input: %w", err)
	}
	text, err := textfile.Decode(raw)
	if err != nil {
		return "", fmt.Errorf("standard input: %w", err)
	}
	return text, nil
}

// Interruptible returns a reader of r that fails as soon as ctx ends. Closing it does not close r.
func Interruptible(ctx context.Context, r io.Reader) io.ReadCloser {
	// A read of standard input cannot be interrupted, so it is left to end with the process.
	reader, writer := io.Pipe()
	stop := context.AfterFunc(ctx, func() { writer.CloseWithError(context.Cause(ctx)) })
	go func() {
		defer stop()
		_, err := io.Copy(writer, r)
		writer.CloseWithError(err)
	}()
	return reader
}

// All reads r to its end, unless that is too far for anything that a person would give.
func All(r io.Reader) ([]byte, error) {
	raw, err := io.ReadAll(io.LimitReader(r, maxSize+1))
	if len(raw) > maxSize {
		return nil, fmt.Errorf("more than %d MiB is too much", maxSize>>20)
	}
	return raw, err
}
