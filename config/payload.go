package config

import "github.com/shaftwatch/shaftwatch/internal/format/jsonpath"

// Payload describes a gateway's message where it is not the default one.
type Payload struct {
	Stamp     string    `mapstructure:"stamp"` // first, last or received
	TimeUnit  string    `mapstructure:"time_unit"`
	EdgeUnit  string    `mapstructure:"edge_unit"`
	Sentinels []float64 `mapstructure:"sentinels"` // raw values that mean "no sample", in recordings too

	ValuePath string `mapstructure:"value_path"`
	TimePath  string `mapstructure:"time_path"`
	RatePath  string `mapstructure:"rate_path"`

	SampleType  string `mapstructure:"sample_type"`
	ByteOrder   string `mapstructure:"byte_order"`
	HeaderBytes int    `mapstructure:"header_bytes"`
	Channels    int    `mapstructure:"channels"`
	Channel     int    `mapstructure:"channel"` // counted from 1
	TimeType    string `mapstructure:"time_type"`
	TimeOffset  int    `mapstructure:"time_offset"`

	Metric string `mapstructure:"metric"`
	Alias  *int   `mapstructure:"alias"`
}

func (s *Signal) checkPayload(c checker) {
	oneOf(c, "format", s.Format, "json", "binary", "number", "packed", "sparkplug")
	p, pc := &s.Payload, c.at("payload")
	oneOf(pc, "stamp", p.Stamp, "first", "last", "received")
	oneOf(pc, "time_unit", p.TimeUnit, "s", "ms", "us", "ns")
	oneOf(pc, "edge_unit", p.EdgeUnit, "s", "ms", "us", "ns")
	oneOf(pc, "byte_order", p.ByteOrder, "little", "big")
	oneOf(pc, "sample_type", p.SampleType, "int16", "uint16", "int24", "int32", "uint32", "int64", "uint64", "float32", "float64")

	// A key that its format never reads would be a setting silently ignored.
	only := func(applies bool, formats string, keys ...string) {
		for _, key := range keys {
			if !applies && pc.has(key) {
				pc.errorf(key, "has no effect with format: %s; remove it, or write format: %s", s.Format, formats)
			}
		}
	}
	json, packed, sparkplug := s.Format == "json", s.Format == "packed", s.Format == "sparkplug"
	only(json, "json", "value_path", "time_path", "rate_path")
	only(json || packed, "json or packed", "time_unit")
	only(packed, "packed", "header_bytes", "channels", "channel", "time_type", "time_offset")
	only(packed || sparkplug, "packed or sparkplug", "sample_type", "byte_order")
	only(sparkplug, "sparkplug", "metric", "alias")
	for key, path := range map[string]string{"value_path": p.ValuePath, "time_path": p.TimePath, "rate_path": p.RatePath} {
		if _, err := jsonpath.Compile(path); err != nil {
			pc.errorf(key, "is wrong: %v", err)
		}
	}
	switch {
	case packed:
		p.checkPacked(pc)
	case sparkplug && p.Alias == nil:
		pc.required("metric", "the metric's name in the node's birth message")
	case sparkplug && *p.Alias < 0:
		pc.errorf("alias", "is %d; write the metric's alias, which is 0 or more", *p.Alias)
	}
}

func (p *Payload) checkPacked(c checker) {
	c.required("sample_type", "the type of one sample, such as int16 or float32")
	c.between("header_bytes", float64(p.HeaderBytes), 0, 65536)
	c.between("channels", float64(p.Channels), 1, 1024)
	c.between("channel", float64(p.Channel), 1, float64(max(p.Channels, 1)))
	if p.Channels > 1 {
		c.required("channel", "which of the interleaved channels this signal is, counted from 1")
	}
	if p.Stamp == "received" || !c.required("time_type", "the type of the time in the header, such as int64, or stamp: received") {
		return
	}
	oneOf(c, "time_type", p.TimeType, "int32", "uint32", "int64", "uint64", "float64")
	size := 8
	if p.TimeType == "int32" || p.TimeType == "uint32" {
		size = 4
	}
	if p.TimeOffset < 0 || p.TimeOffset > p.HeaderBytes-size {
		c.errorf("time_offset", "puts a time of %d bytes outside the header of %d; correct it or header_bytes", size, p.HeaderBytes)
	}
}
