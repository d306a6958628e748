apiVersion: v2
name: fleet-rollouts
description: A web dashboard for staged rollouts on a KubeFleet hub
type: application
version: 0.1.0
appVersion: 0.1.0
