package plant

import "github.com/shaftwatch/shaftwatch/config"

// LowestNaturalHz returns the lowest natural frequency that the vessel file gives for a shaft, by its
// model or by one_node_frequency_hz. It is 0 if there is none.
func LowestNaturalHz(sh *config.Shaft) float64 {
	// A model that cannot be solved is reported where its modes are needed.
	if model, _ := Model(sh); model != nil && len(model.Modes()) > 0 {
		return model.Modes()[0].FrequencyHz
	}
	return sh.OneNodeFrequencyHz
}
