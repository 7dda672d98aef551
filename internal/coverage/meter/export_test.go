package meter

var ReadRatio = (*Meter).readRatios
