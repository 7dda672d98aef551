//go:build linux && !386

package transport

import "time"

// now reads the clock only for those who asked for timestamps.
func (o *Options) now() time.Time {
	if !o.Timestamps {
		return time.Time{}
	}
	return time.Now()
}

// arrival puts the kernel's stamp, which is the wall clock's, on the monotonic
// clock. The socket held nothing at emptyAt.
func arrival(stamp, emptyAt time.Time) time.Time {
	now := time.Now()
	elapsed := now.Sub(emptyAt)
	step := now.Round(0).Sub(emptyAt) - elapsed // Round(0) drops the monotonic reading
	return now.Add(-trueAge(now.Sub(stamp), step, elapsed))
}

// trueAge corrects a message's age by the wall clock, which has been stepped by
// step in the time that has elapsed since the socket was empty.
//
// The stamp was made either after the step or before it, which gives two ages.
// The lesser of those that are not negative is taken, because a request that
// looks old is refused.
func trueAge(wallAge, step, elapsed time.Duration) time.Duration {
	age, greater := min(wallAge, wallAge-step), max(wallAge, wallAge-step)
	if age < 0 {
		age = greater
	}
	return max(0, min(age, elapsed))
}
