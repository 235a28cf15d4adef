package deploy

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// A test cannot run systemd, so this stands in for systemctl. It keeps the service's state in files.
const systemctl = `systemctl() {
	case "$*" in
	*is-enabled*) [ -e enabled ] ;;
	try-restart*) [ ! -e running ] || echo new >running ;;
	start* | restart*) echo new >running ;;
	stop*) rm -f running ;;
	esac
}
systemd-sysusers() { :; }
`

func TestThePackageStartsOnlyAServiceThatShouldRun(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the package is for Linux")
	}
	// The calls of Debian Policy, section 6.6.
	upgrade := []string{"prerm upgrade 2", "preinst upgrade 1 2", "postrm upgrade 2", "postinst configure 1"}
	reinstall := []string{"prerm remove", "postrm remove", "preinst install 1 2", "postinst configure 1"}
	for name, c := range map[string]struct {
		before, calls []string
		wantRunning   bool
	}{
		"an upgrade while it runs":        {[]string{"enabled", "running"}, upgrade, true},
		"an upgrade while it is stopped":  {[]string{"enabled"}, upgrade, false},
		"an upgrade after a manual start": {[]string{"running"}, upgrade, true},
		"installing again":                {[]string{"enabled", "running"}, reinstall, true},
		"the first installation":          {nil, []string{"preinst install", "postinst configure"}, false},
	} {
		dir := t.TempDir()
		for _, folder := range []string{"run/systemd/system", "var/lib/shaftwatch"} {
			if err := os.MkdirAll(filepath.Join(dir, folder), 0o755); err != nil {
				t.Fatal(err)
			}
		}
		for _, state := range c.before {
			testenv.WriteFile(t, dir, state, "old\n")
		}
		inDir := strings.NewReplacer(" /run/", " run/", " /var/", " var/", " /etc/", " etc/", "systemd-sysusers", "sysusers")
		for _, call := range c.calls {
			args := strings.Fields(call)
			if !strings.Contains(read(t, "deploy/deb/nfpm.yaml"), ": deploy/deb/"+args[0]+"\n") {
				t.Fatalf("the package lacks %s", args[0])
			}
			cmd := exec.Command("sh", append([]string{"-c", inDir.Replace(systemctl + read(t, "deploy/deb/"+args[0]))}, args...)...)
			cmd.Dir = dir
			if out, err := cmd.CombinedOutput(); err != nil {
				t.Fatalf("%s, %s: %v\n%s", name, call, err, out)
			}
		}
		if running, _ := os.ReadFile(filepath.Join(dir, "running")); c.wantRunning != (string(running) == "new\n") {
			t.Errorf("%s: the running version is %q", name, running)
		}
	}
}
