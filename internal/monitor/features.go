package monitor

// features lists what is built on the core, in the order in which it hooks in. Shafts and
// their measured sections exist by then.
func features() []func(*Monitor) error {
	return []func(*Monitor) error{
		addInference, // first: it adds sections
		addJudgements,
		addStandstillChecks,
		addBandChecks,
		addLeadInChecks,
		addLifeless,
		addMisfire,
		addResonances,
		addFatigue, // after whatever adds sections
		addConditions,
		addComponents,
		addJacks,
		addCaptures,
		addGaugeZeros,
		addTestAlarm,
		addLookouts,
		addUnclaimed,
	}
}
