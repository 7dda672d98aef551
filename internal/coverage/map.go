package coverage

import (
	"math"
	"slices"
)

// mapScale keeps five decimals, which is about a metre.
const mapScale = 1e5

// Map returns the positions of the targeted cells that the inventory locates.
func (m *Measurement) Map() Map { return m.mapWithin(MapPoints) }

func (m *Measurement) mapWithin(room int) Map {
	type spot struct {
		result   Result
		lat, lon float64
	}
	drawn, layers := map[spot]bool{}, map[Result]*Layer{}
	for _, t := range m.rows {
		cell, listed := m.listed(t)
		if !listed || !cell.Located {
			continue
		}
		at := spot{m.layerOf(t), math.Round(cell.Lat*mapScale) / mapScale, math.Round(cell.Lon*mapScale) / mapScale}
		if layers[at.result] == nil {
			layers[at.result] = &Layer{Result: at.result}
		}
		layer := layers[at.result]
		if layer.Cells++; !drawn[at] {
			drawn[at], layer.Points = true, append(layer.Points, at.lat, at.lon)
		}
	}

	// Misses get the room first, but each layer keeps enough to show its extent.
	whole := Map{Layers: []Layer{}, Thinned: len(drawn) > room}
	order := slices.Insert(Results(), 1, Stopped, Dark)
	reserve := room / (2 * len(Results()))
	for _, layer := range layers {
		room -= min(reserve, len(layer.Points)/2)
	}
	for _, result := range slices.Backward(order) {
		if layer := layers[result]; layer != nil {
			room += min(reserve, len(layer.Points)/2)
			layer.Points = thin(layer.Points, room)
			room -= len(layer.Points) / 2
			whole.Layers = slices.Insert(whole.Layers, 0, *layer)
		}
	}
	return whole
}

// thin keeps at most so many points, evenly spread.
func thin(points []float64, most int) []float64 {
	count := len(points) / 2
	if count <= most {
		return points
	}
	kept := make([]float64, 0, 2*most)
	for i := range most {
		kept = append(kept, points[2*(int64(i)*int64(count)/int64(most)):][:2]...)
	}
	return kept
}
