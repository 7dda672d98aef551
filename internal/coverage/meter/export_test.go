package meter

var ReadRatio = (*Meter).readRatio
