package lab

import (
	"errors"
	"os"

	"cbgw/internal/cli/pcap"
	"cbgw/internal/emulator/station"
	"cbgw/rrc"
)

// WithCapture calls run with a writer to a new capture file, or with nil if the path is empty.
func WithCapture(path string, run func(*pcap.Writer) error) error {
	if path == "" {
		return run(nil)
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	capture, err := pcap.NewWriter(file)
	if err == nil {
		err = errors.Join(run(capture), capture.Err())
	}
	return errors.Join(err, file.Close())
}

// RecordAir returns a watcher that captures what handsets hear, but for NR's
// Short Message, which is no RRC message.
func RecordAir(capture *pcap.Writer) func(station.Transmission) {
	return func(sent station.Transmission) {
		switch {
		case !sent.Cell.NR:
			capture.RRC(sent.Channel, sent.PDU)
		case sent.Channel == rrc.BCCH:
			capture.NRRRC(sent.PDU)
		}
	}
}
