package monitor

// ForceMisfire stands in for the first shaft's misfire detector.
func (m *Monitor) ForceMisfire(on bool) {
	sh := m.shafts[0]
	for _, hook := range sh.onMisfire {
		hook(sh.state.TimeNs, on)
	}
}

// BufferNames lists the names of the work in progress that a checkpoint holds.
func (m *Monitor) BufferNames() (names []string) {
	for _, b := range m.saved.buffers {
		names = append(names, b.name)
	}
	return names
}
