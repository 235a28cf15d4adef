package config

import (
	"cmp"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

// MQTT names an external broker, or the address of the embedded one.
type MQTT struct {
	place
	Broker   string `mapstructure:"broker"`
	Listen   string `mapstructure:"listen"`
	ClientID string `mapstructure:"client_id"`
	// Login is what the daemon presents to an external broker, or what the embedded one asks for.
	Login          `mapstructure:",squash"`
	TLS            *TLS          `mapstructure:"tls"`
	AllowAnonymous bool          `mapstructure:"allow_anonymous"` // embedded, beyond loopback, with no login
	KeepAlive      time.Duration `mapstructure:"keepalive"`
	StatePrefix    string        `mapstructure:"state_prefix"` // of the retained alarm states
	// NoRebirthRequests forbids the daemon to ask a Sparkplug node for its birth messages.
	NoRebirthRequests bool `mapstructure:"no_rebirth_requests"`
	// Messages past these are refused. The rate is for each topic.
	MaxMessageKiB   int `mapstructure:"max_message_kib"`
	MaxMessagesPerS int `mapstructure:"max_messages_per_s"`
}

// Login is a user name and where to find its password. A vessel file never holds a secret.
type Login struct {
	Username     string `mapstructure:"username"`
	PasswordEnv  string `mapstructure:"password_env"`
	PasswordFile string `mapstructure:"password_file"`
}

// TLS names PEM files. For a client, CAFile is the server's authority and the certificate is
// optional. For a server the certificate is its own, and CAFile makes clients show one.
type TLS struct {
	CAFile   string `mapstructure:"ca_file"`
	CertFile string `mapstructure:"cert_file"`
	KeyFile  string `mapstructure:"key_file"`
}

// InfluxDB is one target for results.
type InfluxDB struct {
	place
	// ID names the target in alarms, and its cursor in the store. It defaults to host-port-bucket.
	ID        string `mapstructure:"id"`
	URL       string `mapstructure:"url"`
	API       string `mapstructure:"api"`
	Org       string `mapstructure:"org"`
	Bucket    string `mapstructure:"bucket"`
	TokenEnv  string `mapstructure:"token_env"`
	TokenFile string `mapstructure:"token_file"`
	Login     `mapstructure:",squash"`
	TLS       *TLS          `mapstructure:"tls"`
	Timeout   time.Duration `mapstructure:"timeout"` // for one request
	// AlarmAfter is how long it may be out of reach before influx_unreachable.
	AlarmAfter time.Duration `mapstructure:"alarm_after"`
}

// Storage bounds the local store.
type Storage struct {
	MaxSizeMiB int64 `mapstructure:"max_size_mib"`
	RawSizeMiB int64 `mapstructure:"raw_size_mib"` // the raw messages' part of it
	MinFreeMiB int64 `mapstructure:"min_free_mib"` // the store shrinks to leave this much of the disk
}

// Source returns what Parse was given.
func (v *Vessel) Source() (path string, text []byte) {
	if v.src == nil {
		return "", nil
	}
	return v.src.file, v.src.text
}

func (v *Vessel) checkDaemon(c checker) {
	if v.MQTT != nil {
		v.MQTT.check(c.at("mqtt"), cmp.Or(v.Identity.ID, "vessel"))
	}
	if v.HTTP != nil {
		v.HTTP.check(c.at("http"))
	}
	if v.Modbus != nil {
		v.Modbus.check(c.at("modbus"))
	}
	seen := ids{}
	for i := range v.InfluxDB {
		target, tc := &v.InfluxDB[i], c.item("influxdb", i)
		target.check(tc)
		if tc.has("id") {
			tc.id(target.ID)
		}
		if target.ID != "" && seen[target.ID] {
			tc.errorf("id", "%q is used twice; give each target its own", target.ID)
		}
		seen[target.ID] = true
	}
	v.Storage.check(c.at("storage"))
}

func (m *MQTT) check(c checker, vessel string) {
	m.place = c.place
	vessel = strings.Join(strings.Fields(vessel), "_")
	orDefault(&m.ClientID, "shaftwatch-"+vessel)
	orDefault(&m.StatePrefix, "shaftwatch/"+vessel)
	c.topic("state_prefix", m.StatePrefix)
	unlessGiven(c, "keepalive", &m.KeepAlive, 10*time.Second)
	if m.KeepAlive < 2*time.Second || m.KeepAlive > time.Hour {
		c.errorf("keepalive", "is %v; write 2s to 1h", m.KeepAlive)
	}
	orDefault(&m.MaxMessageKiB, 1024)
	c.between("max_message_kib", float64(m.MaxMessageKiB), 1, 4096)
	orDefault(&m.MaxMessagesPerS, 2000)
	c.positive("max_messages_per_s", float64(m.MaxMessagesPerS))
	if m.TLS != nil {
		m.TLS.check(c.at("tls"), m.Broker == "")
	}
	if m.Broker == "" {
		orDefault(&m.Listen, "127.0.0.1:1883")
		c.listenAddress("listen", m.Listen)
		m.checkServer(c)
		return
	}
	m.Login.check(c)
	if m.Listen != "" {
		c.errorf("listen", "starts the embedded broker, and broker names another; remove one")
	}
	u := c.address("broker", m.Broker, "tcp://127.0.0.1:1883", "tcp", "mqtt", "ws", "ssl", "tls", "mqtts", "wss")
	if u == nil {
		return
	}
	secure := !slices.Contains([]string{"tcp", "mqtt", "ws"}, u.Scheme)
	if m.TLS != nil && !secure {
		c.errorf("broker", "is not encrypted, though tls is given; write ssl://%s", u.Host)
	}
	if u.Port() == "" && !strings.HasPrefix(u.Scheme, "ws") {
		u.Host += map[bool]string{false: ":1883", true: ":8883"}[secure]
		m.Broker = u.String()
	}
}

func (t *InfluxDB) check(c checker) {
	t.place = c.place
	orDefault(&t.API, "v2")
	oneOf(c, "api", t.API, "v2", "v1")
	if c.required("bucket", "the bucket, or with api: v1 the database") && t.Bucket == "" {
		c.errorf("bucket", "is empty; write the bucket, or with api: v1 the database")
	}
	t.Login.check(c)
	if t.TokenEnv != "" && t.TokenFile != "" {
		c.errorf("token_file", "and token_env both give the token; remove one")
	}
	if t.Username != "" && t.TokenEnv+t.TokenFile != "" {
		c.errorf("username", "and a token are both given; remove one")
	}
	unlessGiven(c, "timeout", &t.Timeout, 30*time.Second)
	if t.Timeout < time.Second {
		c.errorf("timeout", "is %v; write 1s or more", t.Timeout)
	}
	unlessGiven(c, "alarm_after", &t.AlarmAfter, time.Minute)
	if t.TLS != nil {
		t.TLS.check(c.at("tls"), false)
	}
	if !c.required("url", "the server's address, such as http://127.0.0.1:8086") {
		return
	}
	if u := c.address("url", t.URL, "http://127.0.0.1:8086", "http", "https"); u != nil {
		if t.TLS != nil && u.Scheme != "https" {
			c.errorf("url", "is not encrypted, though tls is given; write https://%s", u.Host)
		}
		separator := func(r rune) bool { return strings.ContainsRune(`:/\+#[] `, r) }
		orDefault(&t.ID, strings.Join(strings.FieldsFunc(u.Host+"/"+t.Bucket, separator), "-"))
	}
}

func (s *Storage) check(c checker) {
	orDefault(&s.MaxSizeMiB, max(10240, min(2*s.RawSizeMiB, 1<<30)))
	c.between("max_size_mib", float64(s.MaxSizeMiB), 8, 1<<30)
	unlessGiven(c, "raw_size_mib", &s.RawSizeMiB, s.MaxSizeMiB/2)
	c.between("raw_size_mib", float64(s.RawSizeMiB), 0, float64(s.MaxSizeMiB))
	unlessGiven(c, "min_free_mib", &s.MinFreeMiB, 256)
	c.between("min_free_mib", float64(s.MinFreeMiB), 0, 1<<30)
}

func (l Login) hasPassword() bool { return l.PasswordEnv != "" || l.PasswordFile != "" }

func (l Login) check(c checker) {
	if l.PasswordEnv != "" && l.PasswordFile != "" {
		c.errorf("password_file", "and password_env both give the password; remove one")
	}
	if l.hasPassword() && l.Username == "" {
		c.errorf("username", "is missing; write the user that the password belongs to")
	}
}

// checkServer is check for a login that others must present.
func (l Login) checkServer(c checker) {
	l.check(c)
	if l.Username != "" && !l.hasPassword() {
		c.errorf("username", "has no password; write password_env or password_file")
	}
}

func (t *TLS) check(c checker, server bool) {
	if server || t.CertFile != "" || t.KeyFile != "" {
		c.required("cert_file", "the path of the certificate, in PEM form")
		c.required("key_file", "the path of the certificate's private key, in PEM form")
	}
}

func (c checker) listenAddress(key, address string) {
	_, port, err := net.SplitHostPort(address)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		c.errorf(key, "is %q; write an address and a port, such as 127.0.0.1:8080", address)
	}
}

// address parses a URL. It never repeats the text, which may hold a password.
func (c checker) address(key, text, example string, schemes ...string) *url.URL {
	u, err := url.Parse(text)
	switch {
	case err != nil || u.Hostname() == "" || !slices.Contains(schemes, u.Scheme):
		c.errorf(key, "is not an address that starts with %s://; write one such as %s", strings.Join(schemes, "://, "), example)
	case u.User != nil || u.RawQuery != "":
		c.errorf(key, "holds a login or a query; write the bare address, and username with password_env or password_file")
	default:
		return u
	}
	return nil
}
