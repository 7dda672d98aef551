package transport

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"go.uber.org/goleak"
)

// echoVariable turns the test binary into a server for a test to kill.
const echoVariable = "CBGW_TEST_ECHO"

func TestMain(m *testing.M) {
	if text := os.Getenv(echoVariable); text != "" {
		if err := serveEcho(text); err != nil {
			panic(err)
		}
		return
	}
	goleak.VerifyTestMain(m)
}

// serveEcho prints its address, echoes one message and waits for standard input to close.
func serveEcho(text string) error {
	addr, err := ParseAddress(text)
	if err != nil {
		return err
	}
	l, err := Listen(addr, Options{})
	if err != nil {
		return err
	}
	fmt.Println(l.Addr())
	go func() {
		if c, err := l.Accept(); err == nil {
			msg, _ := c.Receive()
			_ = c.Send(msg)
		}
	}()
	_, err = io.Copy(io.Discard, os.Stdin)
	return err
}

// socketTests apply to the networks that leave the process.
var socketTests = map[string]func(*testing.T, Network){
	"a killed listener is noticed and rebinds": testKilledListener,
	"wildcards and families":                   testFamilies,
}

func testKilledListener(t *testing.T, network Network) {
	server := exec.CommandContext(t.Context(), must(os.Executable())(t))
	server.Env = append(os.Environ(), echoVariable+"="+anyAddress(network).String())
	must(server.StdinPipe())(t)
	output := bufio.NewReader(must(server.StdoutPipe())(t))
	check(t, server.Start())
	addr := must(ParseAddress(strings.TrimSpace(must(output.ReadString('\n'))(t))))(t)
	client := dial(t, addr, Options{})
	check(t, client.Send([]byte("hello")))
	expect(t, client, []byte("hello"))

	check(t, server.Process.Kill())
	_ = server.Wait()
	_, err := client.Receive()
	wantError(t, err, ErrLost)
	if strings.Contains(err.Error(), "silent") {
		t.Errorf("the end was noticed only by a timeout: %v", err)
	}
	l := listen(t, addr, Options{})
	exchange(t, dial(t, addr, Options{}), accept(t, l))
}

func hasIPv6() bool {
	socket, err := net.ListenUDP("udp6", &net.UDPAddr{IP: net.IPv6loopback})
	return err == nil && socket.Close() == nil
}

func testFamilies(t *testing.T, network Network) {
	type route struct{ bind, dial string }
	routes := []route{{"", "127.0.0.1"}, {"0.0.0.0", "127.0.0.1"}}
	if network == UDP && runtime.GOOS == "linux" { // the answer must come from the address that was dialled
		routes = append(routes, route{"", "127.0.0.2"}, route{"0.0.0.0", "127.0.0.2"})
	}
	if hasIPv6() {
		routes = append(routes, route{"", "[::1]"}, route{"[::]", "127.0.0.1"}, route{"[::1]", "[::1]"})
	}
	for _, r := range routes {
		t.Run(r.bind+" from "+r.dial, func(t *testing.T) {
			l := listen(t, Address{network: network, hosts: r.bind}, Options{
				Admit: func(peer netip.AddrPort) bool { return peer.Addr().IsLoopback() && !peer.Addr().Is4In6() },
			})
			client := dial(t, Address{network, r.dial, l.Addr().Port()}, Options{})
			server := accept(t, l)
			exchange(t, client, server)
			if got := server.RemoteAddr(); got.Addr().Is6() != strings.Contains(r.dial, ":") || got.Port() != client.LocalAddr().Port() {
				t.Errorf("the server sees %v, and the client is %v", got, client.LocalAddr())
			}
		})
	}
}
