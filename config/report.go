package config

// Report holds what the report of a measurement says beyond the data.
type Report struct {
	Font  string `mapstructure:"font"` // a TrueType file for letters that the PDF's own font lacks; resolved against the file's folder
	Facts []Fact `mapstructure:"facts"`
}

// Fact is a line of the report's particulars, such as the yard, the draught or an instrument's serial number.
type Fact struct {
	Name  string `mapstructure:"name"`
	Value string `mapstructure:"value"`
}

func (r *Report) check(c checker, v *Vessel) {
	r.Font = v.Path(r.Font)
	for i := range r.Facts {
		c.item("facts", i).required("name", "what the line is about, such as Draught")
		c.item("facts", i).required("value", "the text to print beside the name")
	}
}
