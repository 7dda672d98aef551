// Package cbs holds the values of the Cell Broadcast Service that every
// interface of a public warning system carries: message identifiers, serial
// numbers, the ETWS warning type, the text with its coding scheme, and the
// coordinates of the warning area (3GPP TS 23.041 and TS 23.038).
//
// Its encoders are strict: they refuse what they cannot represent exactly. Its
// text decoder is lenient, because a handset must show what it can.
package cbs
