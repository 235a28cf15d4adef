package daemon

import (
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func TestTheWatchdogFollowsThePipeline(t *testing.T) {
	dir, text := t.TempDir(), ship(t)
	socket, err := net.ListenPacket("unixgram", filepath.Join(dir, "n"))
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	t.Setenv("NOTIFY_SOCKET", socket.LocalAddr().String())
	t.Setenv("WATCHDOG_USEC", "400000")
	t.Setenv("WATCHDOG_PID", "")
	next := func(wait time.Duration) string {
		buffer := make([]byte, 100)
		_ = socket.SetReadDeadline(time.Now().Add(wait))
		n, _, _ := socket.ReadFrom(buffer)
		return string(buffer[:max(n, 0)])
	}
	d, _ := start(t, dir, text)
	hangups, ended := make(chan os.Signal), make(chan struct{})
	go func() { defer close(ended); d.Supervise(t.Context(), hangups) }()
	t.Cleanup(func() { <-ended })
	if got := next(testenv.Patience) + " " + next(testenv.Patience); got != "READY=1 WATCHDOG=1" {
		t.Fatalf("got %q", got)
	}

	stuck := make(chan struct{})
	d.monitorLoop.requests <- func() { <-stuck }
	testenv.Eventually(t, "the watchdog to go unanswered", func() bool { return next(time.Second) == "" })
	close(stuck)
	if got := next(testenv.Patience); got != "WATCHDOG=1" {
		t.Errorf("got %q", got)
	}

	load(t, dir, strings.Replace(text, "to_rpm: 58", "to_rpm: 60", 1))
	hangups <- syscall.SIGHUP
	testenv.Eventually(t, "the reload", func() bool { return d.Live().Shafts[0].BarredRanges[0].ToRPM == 60 })
}
