from dataclasses import dataclass
from types import SimpleNamespace as N
from afweb import wording
def select(state, asked):
    fs=state.findings
    kinds=[k for k in ("pause","af","fast_run","tachycardia","bradycardia","bigeminy","trigeminy","quadrigeminy","frequent_ectopy","artifact") if any(f.kind==k for f in fs)]
    groups=[N(id=k,kind=k,title=wording.word(k),count=sum(f.kind==k for f in fs),pending=sum(f.kind==k and f.review=="pending" for f in fs)) for k in kinds]
    ep=next((f for f in fs if str(f.pk)==asked.get("episode")),None)
    g=next((x for x in groups if x.id==(ep.kind if ep else asked.get("group"))),groups[0] if groups else None)
    rows=sorted([f for f in fs if g and f.kind==g.kind],key=lambda f:f.start_s-f.end_s)
    ep=ep or (rows[0] if rows and "start_s" not in asked else None)
    return N(groups=groups,group=g,episode=ep,gallery=asked.get("gallery")=="true",rows=rows[:12],page=1,pages=1,order="",orders=[("","Examples"),("length","Longest"),("rate","Fastest"),("confidence","Least certain"),("time","In order")],shown="12 of 99",position=1,next=rows[1].pk if len(rows)>1 else None,previous=None,next_pending=g)
