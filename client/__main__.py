from condtruss.cli.main import run

run()
