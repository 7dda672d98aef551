// Package checks shows that CI's checks of the project's shape can fail, by
// running each on a small module that breaks its rules.
package checks
