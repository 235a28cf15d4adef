package config

import "time"

// Modbus is where the read-only Modbus TCP server listens.
type Modbus struct {
	place
	Listen string `mapstructure:"listen"`
	// AllowAnonymous permits an address beyond loopback. The protocol has no login.
	AllowAnonymous bool `mapstructure:"allow_anonymous"`
	// IdleTimeout ends a connection that sends no whole request for this long.
	IdleTimeout time.Duration `mapstructure:"idle_timeout"`
	// Alarms are the ids of the alarms that get a register of their own, in the order of their addresses.
	Alarms []string `mapstructure:"alarms"`
}

func (m *Modbus) check(c checker) {
	m.place = c.place
	orDefault(&m.Listen, "127.0.0.1:5020")
	c.listenAddress("listen", m.Listen)
	unlessGiven(c, "idle_timeout", &m.IdleTimeout, 30*time.Second)
	if m.IdleTimeout < time.Second {
		c.errorf("idle_timeout", "is too short for any client; write a time longer than the pause between two polls, such as 30s")
	}
}
