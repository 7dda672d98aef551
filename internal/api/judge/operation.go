package judge

import "cbgw/internal/api/words"

func (j *judging) missingCBCs() {
	for _, name := range j.Health.MissingCBCs {
		j.find(CBCs, Caution, "cbc-missing", "The CBC %s is connected to no replica that this one hears.", name).so("It cannot warn until it is.")
	}
}

func (j *judging) probe() {
	probe := j.Health.Probe
	if probe == nil {
		return
	}
	j.find(Sites, OK, "probe", "%s answered the probe of %s UTC.", words.Plural(probe.Answered, "site"), words.Time(probe.At))
	if silent := probe.Silent; silent.Count > 0 {
		j.find(Sites, Caution, "probe-silent", "%s did not answer that probe: %s.", words.Plural(silent.Count, "site"), words.Some(silent.Named, silent.Count)).
			so("A site that ignores a probe may ignore a warning. Run cbgw probe to try again.")
	}
}

func (j *judging) disagreements() {
	for _, sentence := range j.Health.Disagreements {
		j.find(Pool, Caution, "disagreement", "%s", sentence)
	}
}
