package testenv

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/gofrs/flock"
)

// Patience is how long a test waits for anything. It is long because only failures use it up.
const Patience = 2 * time.Minute

// Eventually polls until done reports true, and fails the test after Patience.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for pause := 5 * time.Millisecond; !done(); pause = min(2*pause, 200*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
		time.Sleep(pause)
	}
}

var handedOut sync.Map

// FreeAddr returns an unused loopback address. The port lies below the ephemeral range, so that no
// outgoing connection takes it while a server restarts. Under go test -short it skips the test.
func FreeAddr(t testing.TB) string {
	t.Helper()
	needsServer(t)
	for range 200 {
		addr := fmt.Sprintf("127.0.0.1:%d", 12000+rand.IntN(20000))
		if _, taken := handedOut.LoadOrStore(addr, true); taken {
			continue
		}
		if l, err := net.Listen("tcp", addr); err == nil {
			l.Close()
			return addr
		}
	}
	t.Fatal("no free loopback port")
	return ""
}

// Process is a program that a test started. It is killed when the test ends.
type Process struct {
	cmd    *exec.Cmd
	exited chan struct{}
	output lockedBuffer
}

// StartProcess runs cmd in the background and collects its output. Under go test -short it skips the test.
func StartProcess(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	needsServer(t)
	p := &Process{cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &p.output, &p.output
	dieWithParent(cmd)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = cmd.Wait() // ExitCode reports the outcome
		close(p.exited)
	}()
	t.Cleanup(p.Kill)
	return p
}

// PID returns the process id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Output returns what the process has printed so far, on both streams.
func (p *Process) Output() string { return p.output.String() }

// Signal sends a signal, unless the process has ended.
func (p *Process) Signal(s os.Signal) { _ = p.cmd.Process.Signal(s) }

// Exited reports whether the process has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// Kill ends the process with no chance to clean up.
func (p *Process) Kill() {
	p.Signal(os.Kill)
	<-p.exited
}

// Stop asks the process to end and returns its exit status.
func (p *Process) Stop() int {
	p.Signal(syscall.SIGTERM)
	return p.ExitCode()
}

// ExitCode waits for the process to end. After Patience it kills it and returns -1.
func (p *Process) ExitCode() int {
	select {
	case <-p.exited:
	case <-time.After(Patience):
		p.Kill()
	}
	return p.cmd.ProcessState.ExitCode()
}

// WaitListening returns once the process accepts connections on addr.
func (p *Process) WaitListening(t testing.TB, addr string) {
	t.Helper()
	Eventually(t, p.cmd.Path+" to listen on "+addr, func() bool {
		if p.Exited() {
			t.Fatalf("%s ended at start:\n%s", p.cmd.Path, p.Output())
		}
		c, err := net.DialTimeout("tcp", addr, time.Second)
		if err == nil {
			c.Close()
		}
		return err == nil
	})
}

type lockedBuffer struct {
	mu sync.Mutex
	b  bytes.Buffer
}

func (l *lockedBuffer) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.b.Write(p)
}

func (l *lockedBuffer) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.b.String()
}

// Tool returns the path of a program from $SHAFTWATCH_TOOLS (default ~/.cache/shaftwatch/bin),
// PATH or /usr/sbin. Under go test -short it skips the test.
func Tool(t testing.TB, name string) string {
	t.Helper()
	needsServer(t)
	dir := os.Getenv("SHAFTWATCH_TOOLS")
	if dir == "" {
		home, _ := os.UserHomeDir()
		dir = filepath.Join(home, ".cache", "shaftwatch", "bin")
	}
	for _, candidate := range []string{filepath.Join(dir, name), name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Missing(t, name, errors.New("not in "+dir+" or on PATH"))
	return ""
}

// Binary returns the path of the shaftwatch program, built from this checkout.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := buildBinary()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// buildBinary builds to one place per checkout, so that test packages share a single link step.
var buildBinary = sync.OnceValues(func() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	checkout := sha256.Sum256([]byte(Root()))
	dir := filepath.Join(cache, "shaftwatch", fmt.Sprintf("test-%x", checkout[:6]))
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	lock := flock.New(filepath.Join(dir, "lock"))
	if err := lock.Lock(); err != nil {
		return "", err
	}
	defer lock.Close()
	path := filepath.Join(dir, "shaftwatch")
	cmd := exec.Command("go", "build", "-buildvcs=false", "-o", path, "./cmd/shaftwatch")
	cmd.Dir = Root()
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, out)
	}
	return path, nil
})

// WriteFile writes a private file and returns its path.
func WriteFile(t testing.TB, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
