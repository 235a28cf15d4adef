package monitor

// ForceMisfire stands in for the first shaft's misfire detector.
func (m *Monitor) ForceMisfire(on bool) {
	sh := m.shafts[0]
	sh.chooser.forceMisfire(sh.state.TimeNs, on)
}
