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
	raw, err := All(ctx, stdin)
	if err != nil {
		return "", err
	}
	text, err := textfile.Decode(raw)
	if err != nil {
		return "", fmt.Errorf("standard input: %w", err)
	}
	return text, nil
}

// All reads stdin to its end, or until ctx ends.
func All(ctx context.Context, stdin io.Reader) ([]byte, error) {
	// A read of standard input cannot be interrupted, so it is left to end with the process.
	reader, writer := io.Pipe()
	defer context.AfterFunc(ctx, func() { writer.CloseWithError(context.Cause(ctx)) })()
	go func() {
		_, err := io.CopyN(writer, stdin, maxSize+1)
		if err == nil {
			err = fmt.Errorf("more than %d MiB is too much", maxSize>>20)
		}
		writer.CloseWithError(err)
	}()
	raw, err := io.ReadAll(reader)
	if err != nil {
		return nil, fmt.Errorf("standard input: %w", err)
	}
	return raw, nil
}
