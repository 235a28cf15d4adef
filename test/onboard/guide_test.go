// Package onboard_test follows docs/commissioning.md, and polls the daemon as a ship's alarm system would.
package onboard_test

import (
	"math"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/testenv/rig"
)

// blocks returns the guide's code blocks in one language.
func blocks(t *testing.T, language string) (found []string) {
	text, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "commissioning.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllSubmatch(text, -1) {
		found = append(found, string(match[1]))
	}
	return found
}

// engineer types the guide's commands, with the test's own paths and ports.
type engineer struct {
	*rig.Daemon
	t           *testing.T
	dir, vessel string
	local       *strings.Replacer
}

func (e *engineer) run(line string) string {
	cmd := exec.Command("sh", "-c", e.local.Replace(line))
	cmd.Dir, cmd.Env = e.dir, append(os.Environ(), "no_proxy=127.0.0.1", "PATH="+filepath.Dir(testenv.Binary(e.t))+":"+os.Getenv("PATH"))
	out, err := cmd.CombinedOutput()
	if err != nil {
		e.t.Fatalf("%s: %v\n%s", line, err, out)
	}
	return string(out)
}

func (e *engineer) awaitWatch() {
	testenv.Eventually(e.t, "the shaft to be watched", func() bool { return e.Live().Watch() == record.Watched })
}

// takeZero does what the page does, and then writes the keys that the guide shows.
func (e *engineer) takeZero(keys string) {
	testenv.Eventually(e.t, "a zero", func() bool {
		return e.run(`curl -s -H 'Content-Type: application/json' -d '{"by": "2/E", "signal": "main/intermediate", "span_s": 1}' http://127.0.0.1:8080/api/v1/signals/zero`) == ""
	})
	e.Rewrite(e.vessel + keys)
	e.Signal(syscall.SIGHUP)
	testenv.Eventually(e.t, "the torque to read 0", func() bool {
		torque := rig.Get[record.Signals](e.Daemon, "signals").Signals[1].TorqueKNm
		return torque != nil && math.Abs(*torque) < 0.1
	})
	e.awaitWatch()
}

func TestTheGuideLeadsToAProvenAlarm(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "curl")
	testenv.Tool(t, "mbpoll")
	influx, modbus, yaml := testenv.StartInflux(t, "shaftwatch"), testenv.FreeAddr(t), blocks(t, "yaml")
	_, port, _ := net.SplitHostPort(modbus)
	vessel := rig.Patient + strings.NewReplacer("127.0.0.1:1883", testenv.FreeAddr(t), "127.0.0.1:5020", modbus, "http://127.0.0.1:8086", influx.URL,
		`http: {listen: "127.0.0.1:8080"}`, "").Replace(yaml[0])
	e := &engineer{Daemon: rig.New(t, vessel), t: t, dir: t.TempDir(), vessel: vessel}
	e.local = strings.NewReplacer("/etc/shaftwatch/vessel.yaml", e.File, "http://127.0.0.1:8080", e.URL(), "-p 5020", "-o 10 -p "+port,
		"sudo -u shaftwatch ", "", "sudo ", "")
	if err := os.Remove(e.File); err != nil {
		t.Fatal(err)
	}

	var polled []string
	var announced *rig.Listener
	for line := range strings.Lines(strings.Join(blocks(t, "sh"), "")) {
		switch {
		case strings.HasPrefix(line, "sudo apt"):
		case strings.HasPrefix(line, "sudoedit"):
			e.Rewrite(vessel)
		case strings.HasPrefix(line, "sudo systemctl enable"):
			e.Start().Stream(func(startS float64) []sim.Message {
				volts := func(s float64) float64 { return 0.25 + 0.001*math.Sin(100*math.Pi*s) }
				return []sim.Message{rig.Block("aurora/main/speed", "values", startS, rig.Level(0)), rig.Block("aurora/main/intermediate", "values", startS, volts)}
			})
			announced = e.Listen("alarm/test_alarm")
		case strings.HasPrefix(line, "sudo systemctl reload"):
			e.takeZero(yaml[1])
		default:
			for _, match := range regexp.MustCompile(`\[([1-9])\]:\s+(\d+)`).FindAllStringSubmatch(e.run(line), -1) {
				polled = append(polled, match[1]+"="+match[2])
			}
		}
	}

	if want := []string{"1=1", "2=0", "3=0", "2=1", "3=3"}; !slices.Equal(polled, want) || testenv.Mbpoll(t, modbus, "1", 20, 1)[0] != 1 {
		t.Errorf("mbpoll read %v, want %v and the test's own input", polled, want)
	}
	announced.AwaitAlarm(true)
	testenv.Eventually(t, "the test to reach InfluxDB", func() bool {
		return len(influx.Query("shaftwatch", `SELECT message FROM alarm WHERE kind = 'test_alarm'`)) > 0
	})
	for file, want := range map[string]string{"registers.csv": "102,main/speed,int32,0.01,rpm", "alarms.csv": "This is a test, started by C/E", "calibration.csv": "2/E"} {
		if text := e.run("cat " + file); !strings.Contains(text, want) {
			t.Errorf("%s lacks %q:\n%s", file, want, text)
		}
	}
}
