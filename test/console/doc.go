// Package console tests the console in Chromium, over a real NATS and Postgres.
package console
