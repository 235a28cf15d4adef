package config

// HTTP is where the page and the API listen.
type HTTP struct {
	place
	Listen         string `mapstructure:"listen"`
	Login          `mapstructure:",squash"`
	TLS            *TLS `mapstructure:"tls"`
	AllowAnonymous bool `mapstructure:"allow_anonymous"` // beyond loopback, with no login
}

func (h *HTTP) check(c checker) {
	h.place = c.place
	orDefault(&h.Listen, "127.0.0.1:8080")
	c.listenAddress("listen", h.Listen)
	h.checkServer(c)
	if h.TLS != nil {
		h.TLS.check(c.at("tls"), true)
	}
}
