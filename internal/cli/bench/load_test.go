package bench

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"testing"
	"time"

	"cbgw/internal/cbc"
	"cbgw/internal/testenv"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/ran"
)

// These benchmarks are about the gateway's own scheduling, so it has a process
// to itself and the eNodeBs another. Each says what it is doing on its standard output.
const (
	roleVariable = "CBGW_BENCH_ROLE" // "gateway", or the gateway's address and how many eNodeBs reconnect
	loadRounds   = 7

	saysSend     = "send"     // the fleet waits for the next nationwide warning
	saysLoading  = "loading"  // all have it, and start to answer
	saysFinished = "finished" // the last answer is sent, and the last eNodeB has reconnected
)

func TestMain(m *testing.M) {
	var err error
	switch role := os.Getenv(roleVariable); role {
	case "":
		m.Run()
	case "gateway":
		err = beGateway(context.Background())
	default:
		err = beFleet(context.Background(), role)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// beGateway says its addresses, and serves until its standard input ends.
func beGateway(ctx context.Context) error {
	g, err := startGateway(ctx, Options{Network: transport.UDP, History: true})
	if err != nil {
		return err
	}
	fmt.Printf("%v\n%v\n%v\n", g.SBcAP()[0], g.address(ran.ENodeB), g.HTTP())
	_, err = io.Copy(io.Discard, os.Stdin)
	return errors.Join(err, g.close())
}

func beFleet(ctx context.Context, task string) error {
	var text string
	var reconnecting int
	if _, err := fmt.Sscan(task, &text, &reconnecting); err != nil {
		return err
	}
	address, err := transport.ParseAddress(text)
	if err != nil {
		return err
	}
	f, err := dialFleet(ctx, ran.ENodeB, 1, national, func(int) {}, address)
	if err != nil {
		return err
	}
	defer f.close()
	for round := range loadRounds {
		w, err := newWarning(ran.ENodeB, round)
		if err == nil {
			time.Sleep(4 * time.Second) // for the last round to die down
			_, err = f.run(ctx, &race{warning: w.request.Reference, pdu: w.pdu, hold: true}, func() error { _, err := fmt.Println(saysSend); return err })
		}
		if err != nil {
			return err
		}
		fmt.Println(saysLoading)
		answered := make(chan struct{})
		go func() { f.answer(w.request.Reference); close(answered) }()
		storm, err := dialFleet(ctx, ran.ENodeB, national+1, reconnecting, func(int) {}, address)
		if err != nil {
			return err
		}
		<-answered
		fmt.Println(saysFinished)
		storm.close()
	}
	time.Sleep(4 * time.Second) // for the last answers to leave
	return nil
}

// spawn runs this program in a role until the benchmark ends, and returns what it says.
func spawn(b *testing.B, role string, niceness int) <-chan string {
	child := exec.Command(testenv.Tool(b, "nice"), "-n", strconv.Itoa(niceness), must(os.Executable())(b))
	child.Env, child.Stderr = append(os.Environ(), roleVariable+"="+role), os.Stderr
	input, output := must(child.StdinPipe())(b), bufio.NewScanner(must(child.StdoutPipe())(b))
	if err := child.Start(); err != nil {
		b.Fatal(err)
	}
	says := make(chan string, 3*loadRounds)
	go func() {
		defer close(says)
		for output.Scan() {
			says <- output.Text()
		}
	}()
	b.Cleanup(func() {
		if err := errors.Join(input.Close(), child.Wait()); err != nil {
			b.Error(err)
		}
	})
	return says
}

// loaded is a gateway whose eNodeBs have just started to answer a warning.
type loaded struct {
	*gateway // only its CBC is in this process
	http     string
	warning  warning
	finished <-chan string
}

func underLoad(b *testing.B, reconnecting, niceness int, measure func(loaded)) {
	addresses := spawn(b, "gateway", 0)
	g := &gateway{cbc: must(cbc.Dial(b.Context(), must(transport.ParseAddress(<-addresses))(b), cbc.Options{}))(b)}
	defer g.cbc.Close()
	says, http := spawn(b, fmt.Sprintf("%s %d", <-addresses, reconnecting), niceness), <-addresses
	for round := range loadRounds {
		w := must(newWarning(ran.ENodeB, round))(b)
		if <-says != saysSend || g.send(b.Context(), w) != nil || <-says != saysLoading {
			b.Fatalf("round %d did not start", round)
		}
		measure(loaded{g, http, w, says})
	}
}

// BenchmarkResponseUnderLoad sends a request every 10 ms while 10,000 eNodeBs answer and 5,000 more reconnect
// and catch up. Real eNodeBs take none of the gateway's processors; a low priority comes closest to that.
func BenchmarkResponseUnderLoad(b *testing.B) {
	for name, niceness := range map[string]int{"eNodeBs at equal priority": 0, "eNodeBs at low priority": 19} {
		b.Run(name, func(b *testing.B) {
			var responses []time.Duration
			underLoad(b, national/2, niceness, func(l loaded) { responses = append(responses, l.reloadUntilFinished(b)...) })
			b.ReportMetric(float64(len(responses)), "requests")
			for _, p := range []float64{50, 99, 100} {
				b.ReportMetric(milliseconds(sorted(responses).Percentile(p)), fmt.Sprintf("p%v-ms", p))
			}
		})
	}
}

func (l loaded) reloadUntilFinished(b *testing.B) []time.Duration {
	l.warning.request.ENB, l.responses = optional.Of(ran.ENBID{PLMN: plmn, Number: 1}), nil
	for pace := time.Tick(10 * time.Millisecond); ; {
		if err := l.send(b.Context(), l.warning); err != nil {
			b.Fatal(err)
		}
		select {
		case <-pace:
		case <-l.finished:
			return l.responses
		}
	}
}

// BenchmarkAnswersReadable times from the sending of the last of 10,000 answers until the API counts them all.
func BenchmarkAnswersReadable(b *testing.B) {
	var times []time.Duration
	underLoad(b, 0, 0, func(l loaded) {
		<-l.finished
		last := time.Now()
		testenv.Eventually(b, "the API to count every answer", func() bool { return confirmed(b, l.http, l.warning) == national })
		times = append(times, time.Since(last))
	})
	b.ReportMetric(milliseconds(sorted(times).Percentile(50)), "median-ms")
	b.ReportMetric(milliseconds(slices.Max(times)), "max-ms")
}
