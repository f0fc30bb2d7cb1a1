// A waltz with two endings, played twice: the second time a tone higher and a little faster.
func waltz(tempo, up) {
    Beat 3:4
    Speed n:tempo
    Transport up
    Armor {#Fa2 #Fa3 #Fa4}
    Chorus {
        Voice Flauta
            2z||: Re4.b Si.n | Sol La Si | [Do4.c Re4 Do4] La.n Fa
                | if (Time = 0) { La.b* } else { Sol.b* } :||
        Voice Piano
            2z||: Sol2.n (Si2, Re) (Si2, Re) | Mi2 (Sol2, Si2) (Sol2, Si2) | Re2 (La2, Do) (La2, Do)
                | if (Time = 0) { (Re2, Fa2).b* } else { (Sol1, Sol2).b* } :||
    };
}

func main() {
    for (verse = 0; verse < 2; ++verse) { waltz(132 + 12 * verse, 2 * verse) }
}
