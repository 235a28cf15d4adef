package config

// Payload describes a gateway's message where it is not the default one.
type Payload struct{}

func (s *Signal) checkPayload(c checker) {
	oneOf(c, "format", s.Format, "json", "binary")
}
