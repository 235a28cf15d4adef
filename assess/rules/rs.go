package rules

// The Russian Maritime Register's Part IX has no shafting limits, so it is not
// a Society. It supplies two limits on engines.
var rsText = Clause{Society: "RS", Edition: "2021"}

// rsMachinery is 2.2.3, for generating sets that run in parallel.
func rsMachinery() Machinery {
	return Machinery{Name: "rs", RotorSwingDeg: func(polePairs int) Bound {
		return Bound{Value: 3.5 / float64(polePairs), Clause: rsText.at("Part IX 2.2.3")}
	}}
}

// OverspeedRPM returns two speeds of an engine that RS never allows to be
// exceeded: the first, and the one that only a failed overspeed device lets it
// pass. For a generator's engine the two are one.
func OverspeedRPM(ratedRPM float64, propulsion bool) (first, device Bound) {
	if !propulsion {
		device = Bound{Value: ratedRPM * 115 / 100, Clause: rsText.at("Part IX 2.11.6")}
		return device, device
	}
	c := rsText.at("Part IX 2.11.2")
	return Bound{Value: ratedRPM * 115 / 100, Clause: c}, Bound{Value: ratedRPM * 120 / 100, Clause: c}
}
