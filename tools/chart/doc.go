// Package chart tests the Helm chart with Helm itself and Kubernetes' own API
// types. It is in the tools module so that the gateway does not depend on them.
package chart
