"""Words for the validation songs, written for this project. Each gives its chorus once."""

SHEETS = (
    """[Verse 1]
The ferry leaves at seven from the pier
I kept your ticket folded for a year
The gulls are shouting over empty crates
And nobody is standing at the gates

[Chorus]
Carry me over the water
Carry me into the sun
I will be home in the morning
After the crossing is done

[Verse 2]
My brother sold the engine and the net
He says the weather has not broken yet
We paint the kitchen yellow every spring
And wait beside the phone for it to ring
""",
    """[Verse 1]
Neon in a puddle on the street
Seven flights of stairs and tired feet
Someone has a trumpet down the hall
Playing to the posters on the wall

[Chorus]
Turn it up and let the windows shake
Half the city lying wide awake
We have nothing left to lose tonight

[Verse 2]
Coffee going cold beside the bed
Thinking of the things I never said
Monday is a rumor and a lie
Watch the early buses rolling by
""",
    """[Verse 1]
Grandma had a garden
Full of beans and wire
She could mend a ladder
She could start a fire
Every summer Sunday
Pockets full of plums

[Chorus]
Dig a little deeper now
Something has to grow
Even in December
Underneath the snow

[Verse 2]
Now the gate is rusty
And the path is gone
But the stubborn roses
Keep on climbing on
""",
)
