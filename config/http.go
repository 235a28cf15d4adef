package config

import "strings"

// HTTP is where the page and the API listen.
type HTTP struct {
	place
	Listen         string `mapstructure:"listen"`
	Login          `mapstructure:",squash"`
	TLS            *TLS `mapstructure:"tls"`
	AllowAnonymous bool `mapstructure:"allow_anonymous"` // beyond loopback, with no login
	// Hosts are the DNS names that browsers use for this machine, besides its host name.
	Hosts []string `mapstructure:"hosts"`
}

// DefaultHTTPListen is where the page listens unless the vessel file says otherwise.
const DefaultHTTPListen = "127.0.0.1:8080"

func (h *HTTP) check(c checker) {
	h.place = c.place
	orDefault(&h.Listen, DefaultHTTPListen)
	c.listenAddress("listen", h.Listen)
	h.checkServer(c)
	if h.TLS != nil {
		h.TLS.check(c.at("tls"), true)
	}
	for i, host := range h.Hosts {
		if host == "" || strings.ContainsAny(host, "/:* ") {
			c.item("hosts", i).errorf("", "is %q; write one bare name, such as shaftwatch.ship.example", host)
		}
	}
}
