package console

import (
	"strconv"
	"testing"

	"cbgw/internal/testenv/apitest"
)

// fastestFrame paints 300,000 cells, each with a place of its own, as a drag would. It is the least of args[0] frames, in milliseconds.
const fastestFrame = `(async () => {
	const [{ paint, projectCells }, { Viewport }] = await Promise.all([import("./console/dots.js"), import("./console/viewport.js")]);
	const points = Array.from({ length: 600000 }, (_, i) => (i % 2 ? 5 : 52) + ((i * i) % 1000003) / 400000);
	const cells = projectCells([{ result: "confirmed", points }], { lat: 53, lon: 6 });
	const [canvas, view] = [document.body.appendChild(document.createElement("canvas")), new Viewport()];
	Object.assign(canvas.style, { width: "400px", height: "300px" });
	const [low, high] = cells.corners;
	view.fit({ west: low.east, east: high.east, south: low.north, north: high.north });
	return Math.min(...Array.from({ length: args[0] }, () => {
		const start = performance.now();
		view.east += 100;
		paint(canvas, cells, view, () => "rgb(0, 128, 0)");
		return performance.now() - start;
	}));
})()`

func BenchmarkMapOf300000Cells(b *testing.B) {
	browser := startBrowser(b)
	base, _ := apitest.Start(b).Serve("")
	page := open(b, browser, base, "")
	page.see(".on-air", "No warning is live")
	for b.Loop() {
		ms, err := strconv.ParseFloat(page.eval(fastestFrame, 60), 64)
		page.check(err)
		b.ReportMetric(ms, "ms/frame")
	}
}
