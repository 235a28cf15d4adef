package record

// KindAngular is the kind of Angular.
const KindAngular Kind = "angular"

// Angular is an encoder's vibration over one spectrum window, or the worst window of a trend interval.
// Its degrees are the encoder's own.
type Angular struct {
	Time         Time           `json:"time"` // the middle of the window
	Shaft        string         `json:"shaft"`
	Encoder      string         `json:"encoder"`
	RPM          float64        `json:"rpm"`           // of the shaft
	AmplitudeDeg float64        `json:"amplitude_deg"` // half of maximum minus minimum, of the worst cycle
	Orders       []AngularOrder `json:"orders"`        // ascending; one that the encoder cannot resolve is absent
}

// AngularOrder is the peak amplitude of one order.
type AngularOrder struct {
	Order        float64 `json:"order"`
	AmplitudeDeg float64 `json:"amplitude_deg"`
}

// Head implements Record.
func (a Angular) Head() Head { return Head{KindAngular, a.Shaft + "/" + a.Encoder, a.Time} }

// Score implements Periodic: the largest swing is kept.
func (a Angular) Score() float64 { return a.AmplitudeDeg }

// Points implements Record.
func (a Angular) Points() []Point {
	points := []Point{NewPoint("angular", a.Time).Tag("encoder", a.Encoder).Tag("shaft", a.Shaft).
		Float("rpm", a.RPM).Float("amplitude_deg", a.AmplitudeDeg)}
	for _, o := range a.Orders {
		points = append(points, NewPoint("angular_order", a.Time).
			Tag("encoder", a.Encoder).Tag("order", OrderName(o.Order)).Tag("shaft", a.Shaft).
			Float("rpm", a.RPM).Float("amplitude_deg", o.AmplitudeDeg))
	}
	return points
}
