package limits

import (
	"os"
	"regexp"
	"strconv"
	"testing"
)

func TestTheLimitsFitTheChartWithTheCollectorsShare(t *testing.T) {
	// A replica is sized for 25,000 associations of 12 KiB each.
	const sites, collectorFactor = 25_000 * 12 << 10, 2
	values, err := os.ReadFile("../../deploy/helm/cbgw/values.yaml")
	if err != nil {
		t.Fatal(err)
	}
	match := regexp.MustCompile(`(?m)^  limits: \{memory: (\d+)Gi\}`).FindSubmatch(values)
	if match == nil {
		t.Fatal("the chart's values have no memory limit in Gi")
	}
	gibibytes, _ := strconv.ParseInt(string(match[1]), 10, 64)
	if need := int64(collectorFactor * (Total + sites)); need > gibibytes<<30 {
		t.Errorf("a full replica needs %d MiB, and the chart allows %d GiB", need>>20, gibibytes)
	}
}
