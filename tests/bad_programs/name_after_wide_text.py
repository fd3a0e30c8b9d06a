from pysync import node


@node
def main(x: int):
    θ = "画面" == "x" or missing
    return θ
