package rules

// The Russian Maritime Register's Part IX has no shafting limits, so it is not
// a Society. It supplies two limits on engines.
var rsText = Clause{Society: "RS", Edition: "2021"}

// ParallelRotorSwingDeg is RS's limit on the angular vibration of an a.c.
// generator that runs in parallel with others, in degrees of the shaft.
func ParallelRotorSwingDeg(polePairs int) Bound {
	return Bound{Value: 3.5 / float64(polePairs), Clause: rsText.at("Part IX 2.2.3")}
}

// OverspeedRPM is the speed that RS lets a main engine's governor, or a
// generator engine's overspeed device, never exceed.
func OverspeedRPM(ratedRPM float64, propulsion bool) Bound {
	b := Bound{Value: ratedRPM * 115 / 100, Clause: rsText.at("Part IX 2.11.6")}
	if propulsion {
		b.Clause = rsText.at("Part IX 2.11.2")
	}
	return b
}

// OverspeedTripRPM is the speed that RS lets a main engine's overspeed device never exceed.
func OverspeedTripRPM(ratedRPM float64) Bound {
	return Bound{Value: ratedRPM * 120 / 100, Clause: rsText.at("Part IX 2.11.2")}
}
