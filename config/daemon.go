package config

// MQTT names an external broker, or the address of the embedded one.
type MQTT struct {
	Broker string `mapstructure:"broker"`
	Listen string `mapstructure:"listen"`
}

// HTTP is where the page and the API listen.
type HTTP struct {
	Listen string `mapstructure:"listen"`
}

// InfluxDB is one target for results.
type InfluxDB struct {
	URL      string `mapstructure:"url"`
	API      string `mapstructure:"api"`
	Org      string `mapstructure:"org"`
	Bucket   string `mapstructure:"bucket"`
	TokenEnv string `mapstructure:"token_env"`
}

// Storage bounds the local store.
type Storage struct{}

func (v *Vessel) checkDaemon(checker) {}
