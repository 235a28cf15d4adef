package crankshaft

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Place is one of the three notches that 2.4.11 judges.
type Place string

// The places of 2.4.11.
const (
	PinFillet     Place = "crankpin fillet"
	JournalFillet Place = "journal fillet"
	OilBoreOutlet Place = "oil bore"
)

// Layer is where in the material a Point lies.
type Layer string

// The layers of Appendix V. An untreated notch has only its surface.
const (
	Surface    Layer = "surface"
	Transition Layer = "transition to the core"
)

// Result is the assessment of a throw. It is acceptable when it has not Failed
// and there are no Doubts.
type Result struct {
	Nominal Nominal `json:"nominal"`
	Points  []Point `json:"points"`
	Checks  []Check `json:"checks"`
	// TorqueLimitNm is the alternating torque at which the lowest Q falls to
	// RequiredQ. It is 0 if bending alone takes it there, a Point is not Valid, or a
	// trunk piston engine's oil bore is missing.
	TorqueLimitNm float64 `json:"torque_limit_nm,omitempty"`
	// Doubts say what stands in the way of a pass; Notes only inform.
	Doubts []string `json:"doubts"`
	Notes  []string `json:"notes"`
}

// Nominal holds the nominal stresses of 2.4.4.2 and 2.4.5.1, and σ_add.
type Nominal struct {
	WebBendingMPa     float64 `json:"web_bending_mpa"`                // σ_BN
	WebShearMPa       float64 `json:"web_shear_mpa"`                  // σ_QN
	OilBoreBendingMPa float64 `json:"oil_bore_bending_mpa,omitempty"` // σ_BON
	PinTorsionMPa     float64 `json:"pin_torsion_mpa"`                // τ_N
	JournalTorsionMPa float64 `json:"journal_torsion_mpa"`
	AdditionalMPa     float64 `json:"additional_mpa"`
}

// Point is the fatigue check at one layer of one place.
type Point struct {
	Place   Place   `json:"place"`
	Layer   Layer   `json:"layer"`
	Factors Factors `json:"factors"`
	// Valid is false where the factors come from formulas outside their ranges.
	// Q then neither passes nor fails.
	Valid bool `json:"valid"`

	BendingMPa    float64 `json:"bending_mpa"` // local, without σ_add
	TorsionMPa    float64 `json:"torsion_mpa"` // local
	EquivalentMPa float64 `json:"equivalent_mpa"`
	StrengthMPa   float64 `json:"strength_mpa"`
	Q             float64 `json:"q"`
	Basis         string  `json:"basis"` // the clause that gives the strength
}

// Check is a dimension that the rule bounds.
type Check struct {
	Name    string  `json:"name"`
	Clause  string  `json:"clause"`
	ValueMM float64 `json:"value_mm"`
	LimitMM float64 `json:"limit_mm"`
	AtLeast bool    `json:"at_least"` // the limit is a minimum
	Passed  bool    `json:"passed"`
}

// Failed reports whether a valid Q is below RequiredQ or a dimension is out of bounds.
func (r *Result) Failed() bool {
	return slices.ContainsFunc(r.Points, func(p Point) bool { return p.Valid && p.Q < RequiredQ }) ||
		slices.ContainsFunc(r.Checks, func(c Check) bool { return !c.Passed })
}

// site is a Place with the dimensions that 2.4.9 and Appendix V call Y and X.
type site struct {
	place      Place
	diameterMM float64
	radiusMM   float64
	Notch
}

// sites leaves out the journal fillet of a semi-built crank unless its factors
// are given: the formulas do not cover it (2.4.6.1).
func (c *Crank) sites() []site {
	sites := []site{{PinFillet, c.Pin.DiameterMM, c.Pin.FilletMM, c.Pin.Notch}}
	if c.ShrinkFit == nil || c.Journal.Factors != nil {
		sites = append(sites, site{JournalFillet, c.Journal.DiameterMM, c.Journal.FilletMM, c.Journal.Notch})
	}
	if o := c.OilBore; o != nil {
		sites = append(sites, site{OilBoreOutlet, c.Pin.DiameterMM, o.DiameterMM / 2, o.Notch})
	}
	return sites
}

// Assess checks a throw under its loads. An error means impossible input.
func Assess(c Crank, l Loads) (*Result, error) {
	if err := c.validate(l); err != nil {
		return nil, err
	}
	r := &Result{Nominal: c.nominal(l), Points: c.points(l), Doubts: []string{}, Notes: []string{}}
	for _, s := range c.sites() {
		if _, outside := c.factors(s); len(outside) > 0 {
			r.Doubts = append(r.Doubts, fmt.Sprintf("%s: %s, where the formulas of 2.4.6 hold; give factors from measurement or finite elements",
				s.place, strings.Join(outside, ", and ")))
		}
		if s.Hardening != nil {
			s.Hardening.remark(r, s.place)
		}
	}
	// A trunk piston's big end is oiled through the crankpin, and that outlet is often the weakest place.
	if c.OilBore == nil && !c.Crosshead {
		r.Doubts = append(r.Doubts, "no oil bore is described, though a trunk piston engine's crankpin has one; 2.4.11 asks for its Q too")
	} else if !slices.ContainsFunc(r.Points, func(p Point) bool { return !p.Valid }) {
		r.TorqueLimitNm = c.torqueLimitNm(l)
	}
	c.checkRadii(r)
	if c.ShrinkFit != nil {
		c.checkShrinkFit(r, l)
	}
	return r, nil
}

// twoStrokeKe is the factor K_e of 2.4.4.2 for a two-stroke engine.
const twoStrokeKe = 0.8

func (c *Crank) nominal(l Loads) Nominal {
	ke := 1.0
	if c.Strokes == 2 {
		ke = twoStrokeKe
	}
	areaMM2 := c.WebWidthMM * c.webMM()
	n := Nominal{
		WebBendingMPa:     ke * 1000 * l.WebMomentNm / (areaMM2 * c.webMM() / 6),
		WebShearMPa:       ke * l.WebForceN / areaMM2,
		PinTorsionMPa:     1000 * l.TorqueNm / c.Pin.PolarModulusMM3(),
		JournalTorsionMPa: 1000 * l.TorqueNm / c.Journal.PolarModulusMM3(),
		AdditionalMPa:     c.additionalMPa(),
	}
	if c.OilBore != nil {
		n.OilBoreBendingMPa = 1000 * l.OilBoreMomentNm / (c.Pin.PolarModulusMM3() / 2)
	}
	return n
}

func (c *Crank) points(l Loads) (points []Point) {
	n := c.nominal(l)
	for _, s := range c.sites() {
		f, outside := c.factors(s)
		for _, p := range c.layers(s, f) {
			p.Place, p.Valid = s.place, len(outside) == 0
			p.load(n, c.torsionWeight(s), s.Tested)
			points = append(points, p)
		}
	}
	return points
}

// layers returns a site's points with their factors and strengths, not yet loaded.
func (c *Crank) layers(s site, f Factors) []Point {
	switch {
	case s.Hardening != nil:
		return c.hardenedLayers(s, f)
	case s.Tested != nil:
		return []Point{{Layer: Surface, Factors: f, StrengthMPa: cmp.Or(s.Tested.PrincipalMPa, s.Tested.BendingMPa), Basis: "tested"}}
	}
	return []Point{{Layer: Surface, Factors: f, StrengthMPa: c.strengthMPa(s), Basis: "2.4.9"}}
}

// torsionGainShare is the share of a bending test's gain over the untreated steel that may be assumed in torsion
// (Appendix V, 6.1 and 6.2).
const torsionGainShare = 2.0 / 3

// torsionWeight is how much more the torsional stress counts at a site that was tested in bending only, because its
// strength in torsion has gained less. A test that shows a loss lowers both strengths alike.
func (c *Crank) torsionWeight(s site) float64 {
	if s.Tested == nil || s.Tested.TorsionMPa > 0 {
		return 1
	}
	gain := max(0, s.Tested.BendingMPa/c.strengthMPa(s)-1)
	return (1 + gain) / (1 + torsionGainShare*gain)
}

// load finds the local stresses of 2.4.4 and 2.4.5, the equivalent stress of 2.4.8, and Q.
func (p *Point) load(n Nominal, torsionWeight float64, tested *Tested) {
	bending, torsion, additional := n.WebBendingMPa, n.PinTorsionMPa, n.AdditionalMPa
	switch p.Place {
	case JournalFillet:
		torsion = n.JournalTorsionMPa
	case OilBoreOutlet:
		bending, additional = n.OilBoreBendingMPa, 0
	}
	p.BendingMPa = p.Factors.Bending*bending + p.Factors.Shear*n.WebShearMPa
	p.TorsionMPa = p.Factors.Torsion * torsion
	if torsionWeight > 1 {
		p.Basis = "tested in bending; Appendix V, 6.1 and 6.2"
	}

	switch {
	case tested != nil && tested.TorsionMPa > 0:
		// Gough-Pollard, as an equivalent bending stress. Appendix IV prints it
		// without σ_add, but 2.4.7 asks for that in every fillet.
		p.EquivalentMPa = math.Hypot(p.BendingMPa+additional, p.TorsionMPa*tested.BendingMPa/tested.TorsionMPa)
		p.Basis = "tested, Gough-Pollard"
	case p.Place == OilBoreOutlet: // 2.4.8-3, multiplied out
		p.EquivalentMPa = (p.BendingMPa + 2*math.Hypot(p.BendingMPa, 1.5*torsionWeight*p.TorsionMPa)) / 3
	default:
		p.EquivalentMPa = math.Hypot(p.BendingMPa+additional, math.Sqrt(3)*torsionWeight*p.TorsionMPa)
	}
	p.Q = p.StrengthMPa / p.EquivalentMPa
}

var manufactureFactors = map[Manufacture]float64{FreeForm: 1, ContinuousGrainFlow: 1.05, DropForged: 1.05, Cast: 0.93}

// strengthMPa is σ_DW of 2.4.9. The journal's uses D_G, as Appendix V, 4.1-2 shows.
func (c *Crank) strengthMPa(s site) float64 {
	k := manufactureFactors[c.Manufacture]
	if s.place == OilBoreOutlet {
		k = min(k, 1) // grain flow helps the fillets only
	}
	rm := c.TensileMPa
	return cmp.Or(s.K, k) * (0.42*rm + 39.3) *
		(0.264 + 1.073*math.Pow(s.diameterMM, -0.2) + (785-rm)/4900 + 196/rm/math.Sqrt(max(s.radiusMM, 2)))
}

// torqueLimitNm bisects, since every Q falls as the torque rises.
func (c *Crank) torqueLimitNm(l Loads) float64 {
	const (
		beyondAnySteelMPa = 1e5
		halvings          = 64 // more than a float64 has bits of precision
	)
	low, high := 0.0, beyondAnySteelMPa*c.Pin.PolarModulusMM3()/1000
	for range halvings {
		l.TorqueNm = (low + high) / 2
		if slices.ContainsFunc(c.points(l), func(p Point) bool { return p.Q < RequiredQ }) {
			high = l.TorqueNm
		} else {
			low = l.TorqueNm
		}
	}
	return low
}

// These are the least radii of 2.4.12, as shares of the crankpin's diameter.
const (
	leastFilletShare       = 0.05
	leastFlangeFilletShare = 0.08
)

func (c *Crank) checkRadii(r *Result) {
	d := c.Pin.DiameterMM
	r.atLeast("crankpin fillet radius", "2.4.12", c.Pin.FilletMM, leastFilletShare*d)
	if c.ShrinkFit == nil {
		r.atLeast("journal fillet radius", "2.4.12", c.Journal.FilletMM, leastFilletShare*d)
	}
	if c.FlangeFilletMM > 0 {
		r.atLeast("flange fillet radius", "2.4.12", c.FlangeFilletMM, leastFlangeFilletShare*d)
	}
	switch o := c.OilBore; {
	case o == nil && c.Crosshead:
		r.Notes = append(r.Notes, "no oil bore is described, so none is assessed")
	case o == nil:
	case o.EdgeRadiusMM == 0:
		r.Notes = append(r.Notes, fmt.Sprintf("the edge radius of the oil bore is not given; 2.4.13 asks for at least %.4g mm", o.DiameterMM/4))
	default:
		r.atLeast("oil bore edge radius", "2.4.13", o.EdgeRadiusMM, o.DiameterMM/4)
	}
}

// roundingMM lets a dimension that is exactly on its limit pass.
const roundingMM = 1e-9

func (r *Result) atLeast(name, clause string, valueMM, limitMM float64) {
	r.Checks = append(r.Checks, Check{name, clause, valueMM, limitMM, true, valueMM >= limitMM-roundingMM})
}

func (r *Result) atMost(name, clause string, valueMM, limitMM float64) {
	r.Checks = append(r.Checks, Check{name, clause, valueMM, limitMM, false, valueMM <= limitMM+roundingMM})
}
