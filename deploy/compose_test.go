package deploy

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/shaftwatch/shaftwatch/config"
)

// Docker is not run. This holds the files to each other.
func TestComposeFilesAgree(t *testing.T) {
	var compose struct {
		Services map[string]struct {
			Environment    map[string]string
			Ports, Volumes []string
		}
	}
	if err := yaml.Unmarshal([]byte(read(t, "deploy/compose/compose.yaml")), &compose); err != nil {
		t.Fatal(err)
	}
	for name, service := range compose.Services {
		for _, port := range service.Ports {
			if !strings.HasPrefix(port, "${BIND:-127.0.0.1}:") {
				t.Errorf("%s publishes %s beyond loopback", name, port)
			}
		}
		for _, volume := range service.Volumes {
			source, _, _ := strings.Cut(volume, ":")
			if _, err := os.Stat(filepath.Join("compose", source)); source[0] == '.' && err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
	}

	v, err := config.Load("compose/vessel.yaml")
	if err != nil {
		t.Fatal(err)
	}
	daemon, influx, grafana := compose.Services["shaftwatch"].Environment, compose.Services["influxdb"].Environment, compose.Services["grafana"].Environment
	if daemon[v.HTTP.PasswordEnv] == "" || daemon[v.MQTT.PasswordEnv] == "" {
		t.Error("a listener's password is not passed in")
	}
	if target := v.InfluxDB[0]; target.Bucket != influx["INFLUXDB_DB"] || target.Username != influx["INFLUXDB_WRITE_USER"] ||
		daemon[target.PasswordEnv] != influx["INFLUXDB_WRITE_USER_PASSWORD"] {
		t.Error("the daemon and InfluxDB disagree on the database or the login")
	}
	source := os.Expand(read(t, "deploy/grafana/provisioning/datasources/shaftwatch.yaml"), func(name string) string { return grafana[name] })
	for _, line := range []string{
		"url: " + v.InfluxDB[0].URL, "dbName: " + influx["INFLUXDB_DB"], "user: " + influx["INFLUXDB_READ_USER"], "password: " + influx["INFLUXDB_READ_USER_PASSWORD"],
	} {
		if !strings.Contains(source, line+"\n") {
			t.Errorf("Grafana's data source lacks %q", line)
		}
	}
}
