package config

import (
	"path/filepath"
	"time"
)

// Vessel is a whole vessel file.
type Vessel struct {
	place
	Identity  Identity   `mapstructure:"vessel"`
	Rules     string     `mapstructure:"rules"`
	DataDir   string     `mapstructure:"data_dir"` // resolved against the file's folder
	MQTT      *MQTT      `mapstructure:"mqtt"`
	HTTP      *HTTP      `mapstructure:"http"`
	Modbus    *Modbus    `mapstructure:"modbus"`
	InfluxDB  []InfluxDB `mapstructure:"influxdb"`
	Storage   Storage    `mapstructure:"storage"`
	Alarms    Alarms     `mapstructure:"alarms"`
	Recording Recording  `mapstructure:"recording"`
	Report    Report     `mapstructure:"report"`
	Shafts    []Shaft    `mapstructure:"shafts"`

	StaircaseSeries []StaircaseSeries `mapstructure:"staircase_series"`
}

// Identity names the ship. ID is the vessel tag of every InfluxDB point.
type Identity struct {
	ID   string `mapstructure:"id"`
	Name string `mapstructure:"name"`
}

// Alarms holds the delays and the hysteresis that all shafts share.
type Alarms struct {
	Delay             time.Duration `mapstructure:"delay"`       // before tau1_exceeded and other continuous limits
	ClearDelay        time.Duration `mapstructure:"clear_delay"` // a cause must stay away this long
	HysteresisPercent float64       `mapstructure:"hysteresis_percent"`
	Silence           time.Duration `mapstructure:"silence"` // without a message, before data_gap
}

// Path resolves a path written in the vessel file against the file's folder.
func (v *Vessel) Path(name string) string {
	if name == "" || filepath.IsAbs(name) || v.src == nil {
		return name
	}
	return filepath.Join(filepath.Dir(v.src.file), name)
}

func (v *Vessel) check(c checker) {
	v.place = c.place
	if v.Identity.ID != "" {
		c.at("vessel").id(v.Identity.ID)
	}
	orDefault(&v.Identity.Name, v.Identity.ID)
	orDefault(&v.Rules, "iacs")
	oneOf(c, "rules", v.Rules, societyNames()...)
	orDefault(&v.DataDir, "data")
	v.DataDir = v.Path(v.DataDir)
	v.checkDaemon(c)
	v.Alarms.check(c.at("alarms"))
	v.Recording.check(c.at("recording"))
	v.checkSeries(c)
	v.Report.check(c.at("report"), v)

	seen := ids{}
	for i := range v.Shafts {
		sc := c.item("shafts", i)
		seen.add(sc, v.Shafts[i].ID)
		v.Shafts[i].check(sc, v)
	}
}

func (a *Alarms) check(c checker) {
	unlessGiven(c, "delay", &a.Delay, 3*time.Second)
	unlessGiven(c, "clear_delay", &a.ClearDelay, 3*time.Second)
	unlessGiven(c, "hysteresis_percent", &a.HysteresisPercent, 5)
	unlessGiven(c, "silence", &a.Silence, 5*time.Second)
	c.between("hysteresis_percent", a.HysteresisPercent, 0, 50)
	if a.Silence < time.Second {
		c.errorf("silence", "is too short to tell a dead sensor from a slow network; write 1s or more")
	}
}
