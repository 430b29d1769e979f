apiVersion: v2
name: gaws
description: Finds the odd series in a fleet of metrics on Kafka, and says why
type: application
version: 0.2.0
appVersion: 0.2.0
kubeVersion: ">=1.27.0-0"
keywords: [anomaly-detection, kafka, time-series]
