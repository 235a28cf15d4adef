package config

import "slices"

// checkFormerIDs makes sure that each renamed_from gives its lifetime totals to one owner only.
func (s *Shaft) checkFormerIDs(c checker, v *Vessel) {
	var shafts, sections []string
	for _, other := range v.Shafts {
		shafts = append(shafts, other.ID, other.RenamedFrom)
	}
	for _, other := range s.Sections {
		sections = append(sections, other.ID, other.RenamedFrom)
	}
	c.formerID(s.RenamedFrom, shafts)
	for i, section := range s.Sections {
		c.item("sections", i).formerID(section.RenamedFrom, sections)
	}
}

// formerID checks one renamed_from against all the present and former ids of its list, itself included.
func (c checker) formerID(id string, all []string) {
	if first := slices.Index(all, id); id != "" && slices.Contains(all[first+1:], id) {
		c.errorf("renamed_from", "is %q, which is also the id or the renamed_from of an item in this list; write an id that is no longer in use", id)
	}
}
