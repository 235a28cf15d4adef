package config

// Recording decides what a recording leaves ambiguous. What is left out is found from the file.
type Recording struct {
	Delimiter  string `mapstructure:"delimiter"`
	Decimal    string `mapstructure:"decimal"`
	Encoding   string `mapstructure:"encoding"`
	HeaderLine int    `mapstructure:"header_line"`
	TimeColumn string `mapstructure:"time_column"` // a name, a number or "none"
	TimeUnit   string `mapstructure:"time_unit"`
	DateOrder  string `mapstructure:"date_order"`
	Sheet      string `mapstructure:"sheet"`
	StartTimes string `mapstructure:"start_times"` // "ignore" where the loggers' clocks do not agree
}

func (r *Recording) check(c checker) {
	oneOf(c, "delimiter", r.Delimiter, "comma", "semicolon", "tab", "space", "pipe")
	oneOf(c, "decimal", r.Decimal, "point", "comma")
	oneOf(c, "time_unit", r.TimeUnit, "s", "ms", "us", "ns", "min", "h", "d")
	oneOf(c, "date_order", r.DateOrder, "dmy", "mdy", "ymd")
	oneOf(c, "start_times", r.StartTimes, "use", "ignore")
	c.positive("header_line", float64(r.HeaderLine))
}
