//go:build !unix

package lab

func allowBackgroundRead() {}
