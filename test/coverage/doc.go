// Package coverage tests what a duty engineer is told, on the API and in the
// metrics, by a real gateway with Postgres and emulated sites.
package coverage
