namespace: stowline
name: deploy
version: 0.1.0
readme: README.md
description: Deploys Stowline bundles, with a true "changed", check mode and diff mode
authors: [Stowline]
tags: [application, deployment]
